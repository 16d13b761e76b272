"""Finding solutions among routes that have been enumerated."""
