export * from "@ao/toolkit";
