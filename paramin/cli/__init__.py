"""The two programs, `paramin` and `paramin-gadget`. Nothing else imports them."""
