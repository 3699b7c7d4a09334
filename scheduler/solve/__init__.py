"""The plant as arrays, and the compiled kernels that price, repair, polish and simulate it."""
