"""One module per problem, each with a `build` function that takes the keys of its YAML file."""
