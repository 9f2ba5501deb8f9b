name: matches
choices: 4 # the values of each variable
