"""What files hold, and a `data` section that would read them."""
