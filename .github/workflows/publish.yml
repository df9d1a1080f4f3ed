name: Publish
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: "22"
      - uses: actions/configure-pages@v5
        id: pages
      - name: Build the site and the PDF
        run: python run.py pdf
        env:
          RELMO_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
          RELMO_BRANCH: ${{ github.ref_name }}
          RELMO_SITE_URL: ${{ steps.pages.outputs.base_url }}
      - name: Refuse to publish a site whose workbenches cannot run
        run: test -s _build/html/_python/pyodide.asm.wasm
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html
      - uses: actions/deploy-pages@v4
        id: deploy
