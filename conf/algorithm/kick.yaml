# Local search. At each local optimum, `strength` bits of the best string are drawn anew.
name: kick
portfolio: [kick]
strength: null # null is 12
