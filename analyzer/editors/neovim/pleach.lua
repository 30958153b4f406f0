-- Pleach for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.
-- Set vim.g.pleach_path if `pleach` is not on the PATH.

local group = vim.api.nvim_create_augroup("pleach", { clear = true })

-- One server sees all buffers, so that an unsaved file reaches the files that import it.
local client_id

local function attach(buffer)
  local config = {
    name = "pleach",
    cmd = { vim.g.pleach_path or "pleach", "lsp" },
    root_dir = vim.fn.getcwd(),
    on_exit = function()
      client_id = nil
    end,
  }
  if vim.lsp.start then
    vim.lsp.start(config, {
      bufnr = buffer,
      reuse_client = function(client)
        return client.name == config.name
      end,
    })
    return
  end
  client_id = client_id or vim.lsp.start_client(config)
  if client_id then
    vim.lsp.buf_attach_client(buffer, client_id)
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.imp",
  command = "setlocal filetype=imp",
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = "imp",
  callback = function(event)
    local options = vim.bo[event.buf]
    options.commentstring = "// %s"
    options.expandtab = true
    options.shiftwidth = 2
    options.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = event.buf })
    vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = event.buf })
    attach(event.buf)
    if vim.fn.has("nvim-0.10") == 1 then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})
