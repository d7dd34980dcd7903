"""Files in and out. A file passes `cells`, `layouts` and `choice` once, in that order; `writing` knows none of them."""
