def log = new File(basedir, 'build.log').text
assert log.contains('By operator')
assert log.contains('The budget is met.')
assert log.contains('PASS  memory')
assert log.contains("The gate is 'expected'")
assert new File(basedir, 'target/joulegraph/resnet-101.onnx').getText('ISO-8859-1').contains('joulegraph.energy_j')
assert new File(basedir, 'target/joulegraph/TEST-resnet-101.onnx.xml').text.contains('failures="0"')
