"""What `Dataset.teos` is made of: finding inputs, converting their units, and chaining."""
