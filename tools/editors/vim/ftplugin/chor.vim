if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:///,:// commentstring=//\ %s
setlocal formatoptions-=t formatoptions+=croql suffixesadd=.chor
" :make puts the errors of the current file in the quickfix list.
setlocal makeprg=lqc\ check\ %:S
setlocal errorformat=%f:%l:%c:\ error%m,%f:\ error%m,%-G%.%#

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< suffixesadd< makeprg< errorformat<'
