# Untried. In the repository's settings, set Pages to deploy from GitHub Actions.
name: Publish the book
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: write  # to push the branch that Colab and Binder open
  pages: write
  id-token: write
concurrency:
  group: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make book
      - name: Push the notebooks for Colab and Binder
        run: |
          .venv/bin/python -m scripts.launch
          if [ -d build/launch ]; then
            git checkout -q --orphan launch
            git --work-tree build/launch add -A
            git -c user.name=pages -c user.email=pages@localhost commit -qm "Notebooks to launch"
            git push -f origin launch
          fi
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/html
      - id: deploy
        uses: actions/deploy-pages@v5
