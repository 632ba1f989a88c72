def log = new File(basedir, 'build.log').text
assert log.contains('Costliest nodes')
assert log.contains('resnet-101.onnx does not pass its budget')
assert new File(basedir, 'target/joulegraph/TEST-resnet-101.onnx.xml').text.contains('failures="1"')
