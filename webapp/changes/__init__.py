"""Writing. Whatever can alter someone's rights is a change that goes: plan, guard, apply."""
