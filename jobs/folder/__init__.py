"""What a run stores: its plan, its shards and its drivers' records."""
