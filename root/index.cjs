module.exports = require("@ao/toolkit");
