# Local search. At each local optimum, it starts again from a random string.
name: restart
portfolio: [restart]
