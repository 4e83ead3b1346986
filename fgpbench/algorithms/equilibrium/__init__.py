"""The leader's best point among those at which every follower is optimal."""
