"""From a lab's files to a verdict. It imports the core, `mtlength`, which hands over to it."""
