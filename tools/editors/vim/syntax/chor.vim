" Vim syntax for lqc's .chor programs. Of two matches at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

syntax keyword chorDeclaration const enum extern import inout let location locations param struct var
syntax keyword chorDeclaration chor fn nextgroup=chorFunction skipwhite
syntax keyword chorControl break continue do each else for if in match return select while
syntax keyword chorKeyword as self
syntax keyword chorKind loc locs type tyrep
syntax keyword chorBoolean true false
syntax keyword chorType int float bool string f32 i32 u8 u32 u64
syntax match chorFunction /\<\%(enum\>\)\@!\K\k*/ contained

" These words are keywords only where no name could stand.
syntax match chorControl /\<on\ze\s\+\%({\s*\K\k*\s*[,}]\|\K\k*\s*[{;=,)]\|\K\k*\s\+in\>\)/
syntax match chorControl /\(\.\..*\s\)\@80<=by\ze\s\+-\=[[:keyword:](]/
syntax match chorControl /\<from\ze\s\+\K\k*\_s*\~>/
syntax match chorControl /\%(\<select\s\+\k\+\s*\[\s*\)\@80<=\%(left\|right\)\>/
syntax match chorDeclaration /\<\%(io\|pure\)\ze\s\+\%(fn\>\|"\)/
syntax match chorCollective /\<\%(scatter\|gather\|reduce\|scan\|shift\|rotate\|alltoall\|teams\|exchange\|halo\|redistribute\|farm\|steer\|explore\|save_lines\|save_blocks\)\ze\s*(/

" Locations, sets, types and constructors, by convention.
syntax match chorCapitalised /\<\u\k*/
syntax match chorSend /\~>\|@/
syntax match chorNumber /\<\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][-+]\=\d[0-9_]*\)\=\>/
syntax match chorNumber /\<0\%([xX][0-9a-fA-F_]\+\|[oO][0-7_]\+\|[bB][01_]\+\)\>/

syntax region chorString start=/"/ end=/"/ contains=chorEscape,chorHole,@Spell
syntax region chorHole matchgroup=chorHoleBrace start=/{/ end=/\%(:[^:{}"()]*\)\=}/ end=/$/ contained contains=@chorCode
syntax region chorHoleBlock start=/{/ end=/}/ end=/$/ contained transparent contains=@chorCode
syntax match chorPath /::/ contained transparent contains=NONE
syntax match chorEscape /\\\%([nrt0\\'"]\|x[0-7]\x\|u{\x\{1,6}}\|$\)\|{{\|}}/ contained
syntax cluster chorCode contains=chorControl,chorKeyword,chorKind,chorBoolean,chorType,chorCapitalised
syntax cluster chorCode add=chorNumber,chorString,chorHoleBlock,chorPath,chorBlockComment

syntax keyword chorTodo TODO FIXME XXX contained
syntax match chorComment "//.*\|\%^#!.*" contains=chorTodo,@Spell
syntax match chorDocComment "^\s*\zs////\@!.*" contains=chorTodo,@Spell
syntax region chorBlockComment start="/\*" end="\*/" contains=chorBlockComment,chorTodo,@Spell

" Strings and comments may span lines.
syntax sync fromstart

highlight default link chorDeclaration Keyword
highlight default link chorControl Keyword
highlight default link chorKeyword Keyword
highlight default link chorKind Keyword
highlight default link chorBoolean Boolean
highlight default link chorType Type
highlight default link chorCapitalised Type
highlight default link chorFunction Function
highlight default link chorCollective Function
highlight default link chorSend Operator
highlight default link chorNumber Number
highlight default link chorString String
highlight default link chorEscape SpecialChar
highlight default link chorHoleBrace Delimiter
highlight default link chorTodo Todo
highlight default link chorComment Comment
highlight default link chorBlockComment Comment
highlight default link chorDocComment SpecialComment

let b:current_syntax = 'chor'
