// Node's own import(), which the test runner would otherwise replace with its slower one.
module.exports = (url) => import(url);
