"""The evidence for every figure in the docs. Run each part as a module from the root."""
