# End of Section 5: switch after k failures, and back after some successes in a row.
name: back
k: 2*lambda
successes: 2
