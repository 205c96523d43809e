"""Controls: reads of known DNA, and the channel that is fitted to them."""
