name: jump
gap: 2
