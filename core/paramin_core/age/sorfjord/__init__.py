"""A quarterly model with tagging and cannibalism (Pedersen and Pope 2003)."""
