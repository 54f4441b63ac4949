"""How to say that a model meets one of Gadget's bugs."""

from paramin_core.errors import Notice, Where


def copied(where: Where, behaviour: str) -> Notice:
    """A repeatable bug. Published assessments rest on Gadget's number, so Paramin gives it."""
    return Notice(where, f"{behaviour}; Paramin does the same", "gadget-bug")


def mended(where: Where, fault: str) -> Notice:
    """A crash or a stray read, where Gadget has no number to copy."""
    return Notice(where, f"{fault}; Paramin computes what was meant", "gadget-bug")
