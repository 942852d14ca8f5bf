"""The demo's chat: passes a conversation to the operator's language model, and its reply back."""
