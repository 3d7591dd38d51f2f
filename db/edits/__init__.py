"""Writing what people type and choose. It lives apart from runs, and outlasts them."""
