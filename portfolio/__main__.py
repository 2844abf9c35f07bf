"""`python -m portfolio` does what the `portfolio` command does."""

from portfolio.commands.main import run

if __name__ == "__main__":
    run()
