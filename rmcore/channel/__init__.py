"""What a sequencer does: its errors, how molecules are sampled, the bias in counts, and the fit."""

from rmcore.channel.channels import Channel
from rmcore.channel.sampling import Sampling
from rmcore.channel.stored import load_channel

__all__ = ["Channel", "Sampling", "load_channel"]
