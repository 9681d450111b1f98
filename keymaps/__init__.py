"""Named actions, and the keymaps that bind keys to them."""
