"""`python -m homerounds`"""

from homerounds.cli import main

if __name__ == "__main__":
    main()
