// The page inlines d3 as a global, and its WebJar has no types.
declare const d3: any;
