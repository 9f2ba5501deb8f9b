# Section 5: switch for good after k failed iterations in a row.
name: kfail
k: lambda*ln(n)
