#!/usr/bin/env node
import "@ao/cli/bin";
