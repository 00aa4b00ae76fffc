"""The built-in plugins. Nothing here is public: each is reached by its entry point."""
