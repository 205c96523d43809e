"""What a sequencer does: its errors, how molecules are sampled, and the bias in counts."""
