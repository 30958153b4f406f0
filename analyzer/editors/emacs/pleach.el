;;; pleach.el --- Edit Pleach programs -*- lexical-binding: t -*-

;;; Commentary:

;; A major mode for .imp files.  Load this file, then start the language
;; server with M-x eglot (part of Emacs 29 and later).

;;; Code:

(defvar eglot-server-programs)

(defvar pleach-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (operator (string-to-list "+-*%&|<>="))
      (modify-syntax-entry operator "." table))
    (modify-syntax-entry ?/ ". 12" table)
    (modify-syntax-entry ?\n ">" table)
    table))

(defconst pleach-font-lock-keywords
  `((,(regexp-opt '("and" "assert" "assume" "break" "case" "continue" "do" "elif"
                    "else" "end" "fn" "if" "import" "input" "is" "match" "not" "or"
                    "print" "return" "skip" "then" "type" "while")
                  'symbols)
     . font-lock-keyword-face)
    (,(regexp-opt '("any" "never" "int" "list") 'symbols) . font-lock-type-face)
    ("\\_<fn\\s-+\\([[:alnum:]_]+\\)" 1 font-lock-function-name-face)
    ("\\_<type\\s-+\\([[:alnum:]_]+\\)" 1 font-lock-type-face)
    ("@[[:alnum:]_]+" . font-lock-preprocessor-face)
    ("\\_<[[:upper:]_][[:alnum:]_]*" . font-lock-variable-name-face)))

;;;###autoload
(define-derived-mode pleach-mode prog-mode "Pleach"
  "Major mode for Pleach programs."
  (setq-local comment-start "// "
              font-lock-defaults '(pleach-font-lock-keywords)
              indent-tabs-mode nil
              tab-width 2))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.imp\\'" . pleach-mode))

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs
               '((pleach-mode :language-id "imp") . ("pleach" "lsp"))))

(provide 'pleach)
;;; pleach.el ends here
