"""The markup that pages share."""
