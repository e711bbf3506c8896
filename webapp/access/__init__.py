"""Who is acting, whom they reach, and what they may see."""
