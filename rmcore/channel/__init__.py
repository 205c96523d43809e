"""What a sequencer does: its errors, how molecules are sampled, the bias in counts, and the fit."""

from rmcore.channel.channels import Channel
from rmcore.channel.sampling import Sampling

__all__ = ["Channel", "Sampling"]
