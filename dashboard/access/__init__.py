"""Who may come in: the gate, signing in with a password, and single sign-on."""
