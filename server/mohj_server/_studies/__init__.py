"""Named studies: each is a fold of its stored log, changed one committed turn at a time."""
