name: cliff
gap: 2
