name: plateau
gap: 2
