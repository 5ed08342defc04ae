autocmd BufNewFile,BufRead *.chor setlocal filetype=chor
