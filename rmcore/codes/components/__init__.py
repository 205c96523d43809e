"""What the codes are built from: spaces of words, and codes with a distance in them."""
