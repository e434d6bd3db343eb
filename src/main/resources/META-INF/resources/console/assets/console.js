// Conveniences only: every page works without this script.
'use strict';

document.addEventListener('keydown', (event) => {
  const search = document.getElementById('search');
  if (event.key === '/' && search && !event.ctrlKey && !event.metaKey && !event.target.closest('input, textarea, select')) {
    event.preventDefault();
    search.focus();
    search.select();
  }
});

document.addEventListener('submit', (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !window.confirm(question)) {
    event.preventDefault();
  }
});

// Browsers offer the clipboard only over HTTPS and on localhost.
for (const button of navigator.clipboard ? document.querySelectorAll('[data-copy]') : []) {
  button.hidden = false;
  button.addEventListener('click', async () => {
    await navigator.clipboard.writeText(button.previousElementSibling.textContent);
    button.textContent = 'Copied';
  });
}

// On a phone the navigation is one scrolling row.
const current = document.querySelector('.side [aria-current]');
if (current) {
  current.parentElement.scrollLeft = current.offsetLeft - 48;
}
