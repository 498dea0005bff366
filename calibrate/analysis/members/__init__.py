"""Members that are made from the tests: a typical one, and the same with one input changed."""
