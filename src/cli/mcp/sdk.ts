// What lq uses of the MCP SDK. The build makes this a bundle of its own, so import only its types.
export { McpServer } from '@modelcontextprotocol/server';
export { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio';
export { array, int, strictObject, string } from 'zod';
