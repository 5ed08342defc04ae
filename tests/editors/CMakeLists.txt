lqc_python_test(editors/highlighting test_highlighting.py)
lqc_python_test(editors/lsp test_lsp.py)
lqc_python_test(editors/manuals test_manuals.py)
lqc_python_test(editors/neovim test_neovim.py)
