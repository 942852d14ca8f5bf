"""The sign editor, after Kim, Lee and Aoki's Figure 2. docs/sign-editor.md describes it.

`editing.Editing` is the sign that is being edited, with its history. The widgets only show it and call it.
"""
