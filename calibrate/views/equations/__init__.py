"""A model's equations, typeset, and the facts that go with them."""
