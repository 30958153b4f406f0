-- A real client with the shipped settings. Version 0.11 matters most: it can pull diagnostics, but
-- cannot be told to pull them again. From the root of the repository:
--   PLEACH=target/debug/pleach nvim --headless --clean -n -S tests/editors/neovim.lua

-- Only turns a hang into a failure.
local PATIENCE_MS = 120000

local function wait_for(what, condition)
  if not vim.wait(PATIENCE_MS, condition, 20) then
    error("gave up waiting for " .. what .. ", with " .. vim.inspect(vim.diagnostic.get(0)))
  end
end

-- Puts the cursor at the start of a match, and returns its line, counted from 0.
local function go_to(pattern)
  local line = vim.fn.search(pattern, "cw")
  assert(line > 0, "the example has no " .. pattern)
  return line - 1
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      local buffer = vim.api.nvim_win_get_buf(window)
      return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), "\n")
    end
  end
end

local function test()
  vim.g.pleach_path = vim.fn.fnamemodify(assert(vim.env.PLEACH, "PLEACH is not set"), ":p")
  assert(vim.fn.executable(vim.g.pleach_path) == 1, "PLEACH does not name a binary")
  dofile("analyzer/editors/neovim/pleach.lua")

  local copy = vim.fn.tempname() .. " é.imp"
  vim.fn.writefile(vim.fn.readfile("examples/bugs/empty_mean.imp"), copy)
  vim.cmd("edit " .. vim.fn.fnameescape(copy))
  assert(vim.bo.filetype == "imp", "the file type is not set")

  -- It is a warning until the search finds a failing run.
  wait_for("an error", function()
    return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) > 0
  end)
  local diagnostics = vim.diagnostic.get(0)
  assert(#diagnostics == 1, vim.inspect(diagnostics))
  assert(diagnostics[1].code == "division-by-zero", vim.inspect(diagnostics))
  assert(diagnostics[1].lnum == go_to([[Sum / \zsN]]), vim.inspect(diagnostics))

  vim.cmd("normal K")
  wait_for("the hover", floating_text)
  assert(floating_text():find("0..", 1, true), floating_text())

  -- The edit is never saved.
  go_to([[list(int))]])
  vim.cmd("normal! iint :: ")
  wait_for("the diagnostic to go", function()
    return #vim.diagnostic.get(0) == 0
  end)

  -- A server that has died leaves no diagnostics either.
  go_to([[Sum / \zsN]])
  local position = vim.lsp.util.make_position_params(0, "utf-16")
  local answers = vim.lsp.buf_request_sync(0, "textDocument/hover", position, PATIENCE_MS)
  assert(vim.inspect(answers):find("1..", 1, true), vim.inspect(answers))

  -- The sets leave the assertion open, and a proof takes that warning back. The dead branch stays.
  local proved = vim.fn.tempname() .. ".imp"
  local lines = { "X := input(a | b)", "Y := X", "assert X == Y", "if X == c then print X end" }
  vim.fn.writefile(lines, proved)
  vim.cmd("hide edit " .. vim.fn.fnameescape(proved))
  wait_for("the proof", function()
    local left = vim.diagnostic.get(0)
    return #left == 1 and left[1].code == "unreachable-code"
  end)
end

local passed, failure = xpcall(test, debug.traceback)
io.stderr:write("\nNeovim: ", passed and "ok" or failure, "\n")
vim.cmd(passed and "qall!" or "cquit!")
