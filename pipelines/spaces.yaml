title: Does switching pay beyond bits?
summary: >
  The paper's question on choices among four values (matches) and on permutations under swaps (ham).
  The EA leads into a GA with λ = 2·ln n after k failures. It is set beside the EA alone, the GA
  alone with three values of λ, and RLS.

experiments:
  matches_switching: problem=matches switch=kfail lambdas.ga=2*ln(n) n=2^6..2^12 runs=200
  matches_alone:
    - problem=matches algorithm=ea n=2^6..2^12 runs=200
    - problem=matches algorithm=ga lambdas.ga=ln(n),1.5*ln(n),2*ln(n) n=2^6..2^12 runs=200
  matches_rls: problem=matches algorithm=rls n=2^6..2^12 runs=200
  ham_switching: problem=ham switch=kfail lambdas.ga=2*ln(n) switch.k=lambda*ln(n),lambda*n n=2^4..2^7 runs=200
  ham_alone:
    - problem=ham algorithm=ea n=2^4..2^7 runs=200
    - problem=ham algorithm=ga lambdas.ga=ln(n),1.5*ln(n),2*ln(n) n=2^4..2^7 runs=200
  ham_rls: problem=ham algorithm=rls n=2^4..2^7 runs=200

claims:
  matches:
    statement: On matches, from n = 2^10 on, switching is faster than the EA and each of the GAs.
    kind: faster
    of: matches_switching
    against: matches_alone
    where: n >= 2^10
  control_ham:
    statement: "Control: the same holds on ham, at n = 2^7."
    kind: faster
    of: ham_switching
    against: ham_alone
    where: n == 2^7

figures:
  matches:
    caption: On matches, a point has 3n moves.
    of: [matches_switching, matches_alone, matches_rls]
    y: evaluations_mean/(3*n)
    y_label: evaluations per move
  ham:
    caption: On ham, a point has n(n − 1)/2 moves.
    of: [ham_switching, ham_alone, ham_rls]
    y: evaluations_mean/(n*(n-1)/2)
    y_label: evaluations per move

tables:
  matches:
    caption: Evaluations per move on matches.
    kind: sizes
    of: [matches_switching, matches_alone, matches_rls]
    value: evaluations_mean/(3*n)
  ham:
    caption: Evaluations per move on ham.
    kind: sizes
    of: [ham_switching, ham_alone, ham_rls]
    value: evaluations_mean/(n*(n-1)/2)
