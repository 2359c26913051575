"""The machinery that every venue shares. It asks the rulebook wherever venues differ."""
